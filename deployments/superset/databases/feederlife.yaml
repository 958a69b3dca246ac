# Put the path of your own publication here before importing.
database_name: Feederlife
sqlalchemy_uri: duckdb:////srv/feederlife/published/reliability.duckdb
extra:
  engine_params:
    connect_args: {read_only: true}
uuid: 7cb16f61-0be5-5e4e-b2ca-dc7eaf5c2f79
version: 1.0.0
