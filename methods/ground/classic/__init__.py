"""The five filters of ALDPAT (Zhang and Cui 2007), as Parra Artero describes them in section 2.2.2 of his thesis."""
