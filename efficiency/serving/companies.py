"""The names of the companies in the paper and in the studies that ship."""

from efficiency.paper.stocks import PAPER_STOCKS

NAMES = {ticker: company.name for ticker, company in PAPER_STOCKS.items()} | {
    "ALRS": "Alrosa",
    "DSKY": "Detsky Mir",
    "IRAO": "Inter RAO",
    "LSRG": "LSR Group",
    "MOEX": "Moscow Exchange",
    "MRKC": "Rosseti Centre",
    "MRKP": "Rosseti Centre and Volga",
    "MSNG": "Mosenergo",
    "NVTK": "Novatek",
    "OGKB": "OGK-2",
    "PHOR": "PhosAgro",
    "PIKK": "PIK Group",
    "RUAL": "Rusal",
    "TATNP": "Tatneft preferred",
    "TGKA": "TGC-1",
    "TRMK": "TMK",
    "AAPL": "Apple",
    "ABBV": "AbbVie",
    "AMD": "Advanced Micro Devices",
    "AMZN": "Amazon",
    "GS": "Goldman Sachs",
    "HAL": "Halliburton",
    "JNJ": "Johnson & Johnson",
    "MCD": "McDonald's",
    "NVDA": "Nvidia",
    "OXY": "Occidental Petroleum",
    "TSLA": "Tesla",
    "V": "Visa",
}
