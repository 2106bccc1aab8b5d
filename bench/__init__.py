"""The benchmark of rfamily against its peers.  README.md gives the method."""
