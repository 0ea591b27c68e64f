"""The automatic ground filter: small networks that judge the lowest point of each square metre, then every point."""
