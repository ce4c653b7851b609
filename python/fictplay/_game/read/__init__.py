"""Read games from files.

Bytes become a `Table` of text cells (`delimited`, `xlsx`), which loses its titles and margins
(`trimming`), then its labels (`labels`), and what is left is parsed (`payoffs`). The `nfg` and
`npy` formats declare their own layout.
"""
