// What Dash, its grid and Plotly put on the window.
interface Window {
  dash_clientside: any;
  dash_ag_grid: any;
  dash_stores: any;
  Plotly: any;
  React: any;
  river_components: any;
}
