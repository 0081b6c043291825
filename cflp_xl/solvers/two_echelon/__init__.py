"""The two-echelon engine: plants supply sites, which serve customers with one or more products.

It also handles service targets, and objectives other than cost. A network is reduced to a single echelon
where that is exact, and is otherwise solved by a Lagrangian branch and bound of its own.
"""
