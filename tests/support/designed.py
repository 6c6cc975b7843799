"""Invented designs that have yet to be weighed."""

STEEL = 'density = { value = "8000 kg/m3", u = "1 kg/m3" }'
COMPARATOR = '[[comparators]]\nid = "C"\nresolution = "0.001 mg"\nrepeatability = "0.004 mg"'
HEAD = f"""
[job]
id = "D1"
[procedure]
cycles = 3
{COMPARATOR}
[[standards]]
id = "R"
nominal = "100 g"
error = {{ value = "+0.10 mg", U = "0.01 mg", k = 2 }}
{STEEL}
"""


def weights(**grams):
    table = '[[weights]]\nid = "{}"\nnominal = "{} g"\nclass = "F1"\n{}\n'
    return "".join(table.format(name, nominal, STEEL) for name, nominal in grams.items())


def compared(name, minus, plus, more=""):
    return f'[[comparisons]]\nid = "{name}"\nminus = {minus.split()}\nplus = {plus.split()}\n{more}\n'


DECADE = (
    HEAD
    + '[[standards]]\nid = "K10"\nnominal = "10 g"\ncheck = true\n'
    + f'error = {{ value = "-0.02 mg", U = "0.01 mg", k = 2 }}\n{STEEL}\n'
    + weights(W50=50, W20=20, X20=20, W10=10, X10=10)
    + compared("c1", "R", "W50 W20 W10 X10 K10")
    + compared("c2", "R", "W50 W20 X20 W10")
    + compared("c3", "W50", "W20 X20 X10", 'scheme = "ABA"')
    + compared("c4", "W20", "X20", 'sensitivity_weight = { mass = { value = "5 mg", u = "0.001 mg" } }')
    + compared("c5", "X20", "W10 K10")
    + compared("c6", "W10", "X10")
    + compared("c7", "X10", "K10")
    + compared("c8", "W10", "K10")
)
CIRCULAR = (
    HEAD
    + weights(P=100, Q=100, W50=50, X50=50)
    + '[[comparisons]]\nid = "ring"\nloads = [["R"], ["P"], ["Q"], ["W50", "X50"]]\n'
    + compared("halves", "W50", "X50")
)
