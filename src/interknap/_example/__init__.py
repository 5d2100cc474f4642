"""A small invented case that ships with the package."""

from pathlib import Path

TABLE = Path(__file__).with_name("accounts.csv")
CAPACITY = 1200
BUDGET = 60

STORY = f"""\
A wholesale bakery has 14 accounts, and a rival is about to open with ovens for
{CAPACITY} loaves a day. The rival will take the accounts that earn it the most. The
bakery can spend {BUDGET} thousand on long contracts that put accounts out of reach.
Which should it sign? (profit: the rival's, in thousands a year; weight: loaves
a day; cost: the contract's, in thousands)"""
