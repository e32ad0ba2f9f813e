"""Run by Alembic, on the connection and inside the transaction that `monitor.store.upgrading` opens.

A revision is named `NNNN_what.py` with `revision = "NNNN"`, and imports nothing from the program.
"""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
