"""Who follows the market late, what can be guessed from the past, and what a bet would cost.

Prices are taken as recorded, because the paper's filters look ahead.
"""
