// Records that the migrations up to $version have been applied.
MERGE (schema:Epicordon {key: 'schema'})
SET schema:Schema, schema.version = CASE WHEN schema.version > $version THEN schema.version ELSE $version END
