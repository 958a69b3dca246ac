slice_name: Failures by month
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: month
  metrics: [Failures]
  row_limit: 10000
  show_legend: true
  y_axis_format: ',.0f'
  time_grain_sqla: P1M
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: month, operator: TEMPORAL_RANGE, comparator: No filter}
uuid: 686cdc30-ddc7-50c8-8824-40d2b6ba5684
dataset_uuid: 94335990-30bf-558f-b58d-0dd578b30721
version: 1.0.0
