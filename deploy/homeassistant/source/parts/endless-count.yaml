count: 1000000 # In effect for ever. Home Assistant would end a "while" loop after 10,000 rounds.
