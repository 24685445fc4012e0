"""The values that the parameters may take, and the signs of constants there.

Conditions on the parameters and a constant come in; its possible signs go out, or SignNeeded if cases must be split.
Read `region` first. `condition` has sets of signs, `slack` the quick test for a sign, `solver` the complete one by Z3,
`elimination` removes radicals by resultants, and `connected` proves that a region is connected.
"""
