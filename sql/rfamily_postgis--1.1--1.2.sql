\echo Use "ALTER EXTENSION rfamily_postgis UPDATE TO '1.2'" to load this file. \quit
