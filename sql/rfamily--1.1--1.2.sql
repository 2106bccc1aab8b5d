\echo Use "ALTER EXTENSION rfamily UPDATE TO '1.2'" to load this file. \quit
