// Outside production Workbox sets this on `self` as it loads, and Node has no `self`.
globalThis.__WB_DISABLE_DEV_LOGS = true;
