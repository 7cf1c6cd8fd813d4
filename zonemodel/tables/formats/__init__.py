"""From a file or a DataFrame to a grid of text cells, one format a file.

To add a format, write a file with a function that recognises it and one that reads it, and add a line to
`catalogue.FILE_FORMATS`. A wrapper around other files, as gzip is, goes in `content.WRAPPERS` instead.
"""
