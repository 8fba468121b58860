"""`clairvoyant` on the clock: it knows which requests will arrive, and when.

It matches robots with open and coming requests, and sets off so as to lift a box just as its
request arrives. With more time than that, it first moves the box near to its access point.
"""
