"""Satellite scenes as their providers deliver them. `catalogue.find_scenes` recognises them; `pixels` reads them."""
