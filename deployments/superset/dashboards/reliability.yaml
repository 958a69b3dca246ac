dashboard_title: Reliability
slug: feederlife
published: true
uuid: 14d5776a-0c67-508d-b80a-bff66a25fcc3
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID:
    id: ROOT_ID
    type: ROOT
    children: [GRID_ID]
  GRID_ID:
    id: GRID_ID
    type: GRID
    children: [ROW-0, ROW-1, ROW-2]
  ROW-0:
    id: ROW-0
    type: ROW
    children: [CHART-saidi, CHART-years]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-saidi:
    id: CHART-saidi
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-0]
    meta: {chartId: 1, uuid: f1f5ca24-5b62-5ad8-9d8f-dc33a2911ea2, width: 6, height: 42}
  CHART-years:
    id: CHART-years
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-0]
    meta: {chartId: 6, uuid: 0e15ae71-2688-5e79-9bbc-5a28aecbb67f, width: 6, height: 42}
  ROW-1:
    id: ROW-1
    type: ROW
    children: [CHART-failures, CHART-classes]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-failures:
    id: CHART-failures
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-1]
    meta: {chartId: 2, uuid: 686cdc30-ddc7-50c8-8824-40d2b6ba5684, width: 6, height: 42}
  CHART-classes:
    id: CHART-classes
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-1]
    meta: {chartId: 3, uuid: a45d3a1d-7db9-5b6f-9b7b-dbed671e2b4f, width: 6, height: 42}
  ROW-2:
    id: ROW-2
    type: ROW
    children: [CHART-feeders, CHART-causes]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-feeders:
    id: CHART-feeders
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-2]
    meta: {chartId: 4, uuid: bf5744cb-b2e4-56c8-bf26-9b20d889a32c, width: 6, height: 42}
  CHART-causes:
    id: CHART-causes
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-2]
    meta: {chartId: 5, uuid: 657fb78a-5276-5707-bb88-5fcf7cd70e2a, width: 6, height: 42}
metadata:
  native_filter_configuration:
  - id: NATIVE_FILTER-days
    name: Days
    type: NATIVE_FILTER
    filterType: filter_time
    targets:
    - {}
    controlValues: {}
    cascadeParentIds: []
    defaultDataMask: {}
    scope:
      rootPath: [ROOT_ID]
      excluded: [6]
  - id: NATIVE_FILTER-substation
    name: Substation
    type: NATIVE_FILTER
    filterType: filter_select
    targets:
    - column: {name: substation}
      datasetUuid: 94335990-30bf-558f-b58d-0dd578b30721
    controlValues: {multiSelect: true}
    cascadeParentIds: []
    defaultDataMask: {}
    scope:
      rootPath: [ROOT_ID]
      excluded: [6]
  - id: NATIVE_FILTER-feeder
    name: Feeder
    type: NATIVE_FILTER
    filterType: filter_select
    targets:
    - column: {name: feeder}
      datasetUuid: 94335990-30bf-558f-b58d-0dd578b30721
    controlValues: {multiSelect: true}
    cascadeParentIds: []
    defaultDataMask: {}
    scope:
      rootPath: [ROOT_ID]
      excluded: [6]
version: 1.0.0
