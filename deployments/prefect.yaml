# Runs Feederlife from a process work pool. The worker must start from the environment that Feederlife is in.
#
#   export FEEDERLIFE_PROJECT=/srv/feederlife FEEDERLIFE_TIMEZONE=Africa/Lagos
#   prefect work-pool create feederlife --type process
#   prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool feederlife
name: feederlife

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $FEEDERLIFE_PROJECT }}"

deployments:
  - name: work-pool
    entrypoint: flows.nightly.nightly
    parameters:
      project: "{{ $FEEDERLIFE_PROJECT }}"
    schedules:
      - cron: "0 2 * * *"
        timezone: "{{ $FEEDERLIFE_TIMEZONE }}"
    concurrency_limit: 1
    work_pool:
      name: feederlife
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"
