// The graph's schema version; no row if epicordon has never written to it.
MATCH (schema:Epicordon {key: 'schema'})
RETURN schema.version AS version
