"""The one SQL database, which the archive, the library and the rehearsals share."""
