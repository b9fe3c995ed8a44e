"""Where files are kept, in a folder or in S3, and the opening of that store and the database."""
