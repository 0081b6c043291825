"""The hot loops that both engines share, compiled by numba. They work in arrays that their callers allocate.

All the kernels use these words and letters:

- m sites i and n customers j. A lane is a pair that may ship. d is demand, S capacity, L minimum throughput.
- A *price* is a Lagrange multiplier, or dual price. A customer's is the multiplier of its demand constraint.
- A lane's *profit* is its customer's price less its cost per unit: its reduced cost, with the sign changed.
- A site's *rent* is the multiplier of its capacity, or, when it is below 0, of its minimum throughput.
- A site's *net* cost is its fixed cost less what it can earn at the present prices.
- A *count price* is the multiplier of a limit on the number of open sites in a set.
- *Openness* is the value of a site's variable y, from 0 to 1, in a relaxation.
- The *incumbent* is the best plan so far. A node whose bound reaches the *cutoff* holds no better one.
- `stop` is a flag that another thread raises at the deadline, or on Ctrl-C.
"""
