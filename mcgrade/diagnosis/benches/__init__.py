"""A bench tells whether a variant of some code behaves like a target function.

To find a repair, the target is the worked solution. To find a mistake that explains an
answer, the target is the answer.
"""
