"""jepa4j beside its peers, on the same cores. The peers are in this folder's own requirements files."""
