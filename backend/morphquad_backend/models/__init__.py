"""The API's bodies, one feature a file. The page's types are generated from them."""
