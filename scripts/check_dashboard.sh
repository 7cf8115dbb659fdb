#!/bin/sh
# Checks the Grafana dashboard against the types that Grafana publishes as its schema.
set -eu
cd "$(dirname "$0")/.."
folder=build/grafana
[ -d $folder/node_modules ] || npm install --silent --no-audit --prefix $folder @grafana/schema@13.2.3 typescript@5.9.3

cat >$folder/dashboard.ts <<END
import type { Dashboard } from "@grafana/schema";
// JSON has the values of enums, not their names.
type Json<T> = T extends string ? \`\${T}\` : T extends object ? { [Key in keyof T]: Json<T[Key]> } : T;
export const dashboard: Json<Dashboard> = $(cat monitoring/grafana-dashboard.json);
END
$folder/node_modules/.bin/tsc --noEmit --strict --skipLibCheck --module preserve $folder/dashboard.ts
