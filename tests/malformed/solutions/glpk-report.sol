Problem: m
Rows: 1
