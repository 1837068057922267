// What Dash and its grid put on the window.
interface Window {
  dash_clientside: any;
  dash_ag_grid: any;
  dash_stores: any;
  React: any;
  river_components: any;
}
