"""Who follows the market late, by how much, and what a trade on that would cost.

Prices are taken as recorded, because the paper's filters look ahead.
"""
