"""Cases, codes, subgroups and the rules of a round. Nothing here knows of files or SQL."""
