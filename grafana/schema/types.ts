// Grafana publishes its schema as TypeScript types. DashboardIT writes the dashboard and each of its
// panels as a constant of the type below, and the compiler rejects unknown fields and wrong values.
import type { Dashboard, FieldConfig, FieldConfigSource, Panel, RowPanel } from "@grafana/schema";
import type * as Stat from "@grafana/schema/dist/types/raw/composable/stat/panelcfg/x/StatPanelCfg_types.gen";
import type * as Timeline from "@grafana/schema/dist/types/raw/composable/statetimeline/panelcfg/x/StateTimelinePanelCfg_types.gen";
import type * as Series from "@grafana/schema/dist/types/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";

/** The type as JSON has it: an enum is one of its values. */
type Json<T> = T extends string ? `${T}` : T extends object ? { [Key in keyof T]: Json<T[Key]> } : T;

/** The package leaves queries open, so these are just the Prometheus fields that the dashboard uses. */
type Query = { refId: string; expr: string; legendFormat: string };

/** Grafana fills in the options that a panel leaves out. */
type PanelOf<Options, Custom> = Json<
  Omit<Panel, "options" | "fieldConfig" | "targets"> & {
    options: Partial<Options>;
    targets: Query[];
    fieldConfig: Omit<FieldConfigSource, "defaults"> & { defaults: Omit<FieldConfig, "custom"> & { custom?: Custom } };
  }
>;

export type Schema = {
  dashboard: Json<Omit<Dashboard, "panels">>;
  row: Json<RowPanel>;
  stat: PanelOf<Stat.Options, never>;
  "state-timeline": PanelOf<Timeline.Options, Timeline.FieldConfig>;
  timeseries: PanelOf<Series.Options, Series.FieldConfig>;
};
