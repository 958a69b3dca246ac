slice_name: Causes of faults
viz_type: table
params:
  viz_type: table
  query_mode: aggregate
  groupby: [cause_category]
  metrics: [Customer-hours, Outages]
  order_desc: true
  row_limit: 100
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: local_day, operator: TEMPORAL_RANGE, comparator: No filter}
  - {expressionType: SQL, clause: WHERE, sqlExpression: outage_class = 'forced'}
uuid: 657fb78a-5276-5707-bb88-5fcf7cd70e2a
dataset_uuid: 05807b61-da00-5d1a-9916-6bfaa8766831
version: 1.0.0
