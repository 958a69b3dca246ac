slice_name: Unplanned SAIDI by year, minutes
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: month
  metrics: [SAIDI on ordinary days, SAIDI on major event days]
  row_limit: 10000
  show_legend: true
  y_axis_format: ',.0f'
  time_grain_sqla: P1Y
  stack: Stack
  x_axis_time_format: '%Y'
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: month, operator: TEMPORAL_RANGE, comparator: No filter}
uuid: f1f5ca24-5b62-5ad8-9d8f-dc33a2911ea2
dataset_uuid: 94335990-30bf-558f-b58d-0dd578b30721
version: 1.0.0
