// Version 1: every node of ours has a unique key, and a run's nodes can be found by its id.
CREATE CONSTRAINT epicordon_key IF NOT EXISTS FOR (node:Epicordon) REQUIRE node.key IS UNIQUE;
CREATE INDEX epicordon_run IF NOT EXISTS FOR (node:Epicordon) ON (node.run);
