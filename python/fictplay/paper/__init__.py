"""The paper's tables and figures, recomputed.

Lazarsfeld, Piliouras, Sim and Skoulakis, "Optimism Without Regularization: Constant Regret in
Zero-Sum Games" (NeurIPS 2025). The figures in `published.csv` are those of its Tables 2 and 3.
"""

from fictplay.paper._experiments import table
from fictplay.paper._figures import figure
from fictplay.paper._table import Cell, Table

__all__ = ["Cell", "Table", "figure", "table"]
