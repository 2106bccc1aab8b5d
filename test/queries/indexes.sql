-- The spatial indexes, which only one twin gets.  :class is their operator class, or empty.

-- Small nodes give these small tables a tree of several levels.
SELECT format('CREATE INDEX ON %s USING rfamily %s WITH (variant = %s, build = %s%s) %s', tab, format(columns, :'class'),
              (ARRAY['rstar', 'rstar', 'rtree', 'hilbert', 'rplus'])[1 + draw(hashtext(:'world' || tab), 60, 5)],
              (ARRAY['pack', 'insert'])[1 + draw(hashtext(:'world' || tab), 61, 2)],
              (ARRAY['', ', max_entries = 8', ', max_entries = 8'])[1 + draw(hashtext(:'world' || tab), 62, 3)],
              'WHERE ' || predicate)
FROM (SELECT tab, '(g %s)', NULL
      FROM unnest('{figures, points, areas, vacant, churned, by_both, mixed, parted, parent, child,
                    of_domain, policy_by_id, policy_by_place, policy_on_mixed}'::text[]) tab
      UNION ALL
      VALUES ('undeclared_points', '(g %s) INCLUDE (id)', NULL),
             ('by_kind', '(kind, g %s)', NULL),
             ('by_kind_last', '(g %s, kind)', NULL),
             ('by_expression', '((CASE WHEN kind <> 1 THEN g END) %s)', NULL),
             ('partly', '(g %s)', 'kind < 3'),
             ('partly', '(g %s)', :'central')) indexes (tab, columns, predicate) \gexec

-- GiST itself loses rows that are not finite, and rows near an argument that has an M and no Z.
SELECT :'world' NOT IN ('invalid', 'volume') AS gist_is_right \gset
\if :gist_is_right
CREATE INDEX ON by_gist USING gist (g);
CREATE INDEX ON by_both USING gist (g);
CREATE INDEX ON child_by_gist USING gist (g);
\endif

CREATE INDEX ON by_both (kind);
