"""The graph: every query as a `.cypher` file, the migrations, and the typed store that runs them."""
