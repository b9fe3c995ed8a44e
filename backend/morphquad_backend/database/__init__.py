"""The one SQL database, which the archive, the library, the rehearsals and the accounts share."""
