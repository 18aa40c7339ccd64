"""How large a deck may be. Each limit is far above real use; past it, reading stops at once."""

#: Of the file, and of its text with each YAML alias counted as what it stands for.
DECK_BYTES = 1_000_000
#: Lists and mappings inside each other.
NESTING = 20
#: Keys and values in all, counting aliases likewise.
ITEMS = 200_000
#: From this length on, a list of bare numbers is read at once. From Python it is data, and counts
#: toward TABLE_CELLS in place of DECK_BYTES and ITEMS.
LONG_LIST = 1000
EXPRESSION_LENGTH = 100_000
#: Parentheses, signs and powers inside each other.
EXPRESSION_DEPTH = 100
#: Of all expressions together, counting one for each element of a vector.
OPERATIONS = 500_000
#: Of a long array, which one step takes whole, so many elements count as one.
ELEMENTS_AN_OPERATION = 100
#: Elements of all variables together.
VARIABLES = 10_000
#: Of each table.
TABLE_BYTES, TABLE_ROWS, TABLE_CELLS = 20_000_000, 100_000, 2_000_000
STARTS = 100_000
#: The designs that `best` lists.
BEST = 1000
