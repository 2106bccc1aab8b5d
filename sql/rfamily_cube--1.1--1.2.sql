\echo Use "ALTER EXTENSION rfamily_cube UPDATE TO '1.2'" to load this file. \quit

-- Nothing changes.  The three extensions keep one version number between them.
