PRAGMA application_id = 1349283191;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE jobs (key TEXT PRIMARY KEY, whole INTEGER);
INSERT INTO "jobs" VALUES('job',1);
CREATE TABLE results (key TEXT, ordinal INTEGER, row INTEGER, status TEXT, data TEXT, PRIMARY KEY (key, ordinal));
INSERT INTO "results" VALUES('job',0,0,'ok','{"fields": {"plume_id": "1", "method": null, "status": "ok", "flags": "", "message": null, "origin_lon": null, "origin_lat": null, "pixels": null, "area_m2": null, "length_m": null, "ime_kg": null, "wind_m_s": null, "rate_kg_h": 120.0, "rate_sd_kg_h": null, "sd_wind_kg_h": null, "sd_retrieval_kg_h": null, "sd_mask_kg_h": null, "sd_length_kg_h": null, "flux_kg_h": null, "flux_sd_kg_h": null, "cm_kg_h": null, "ghgsat_kg_h": null, "wv3_kg_h": null, "spread_kg_h": null, "q90_kg_h": null, "pod_model": null, "wind_sd_m_s": null, "wind_from_deg": null, "wind_source": null, "ueff_m_s": null, "axis_deg": null, "background_ppm_m": null, "bg_sd_ppm_m": null, "bg_pixels": null, "noise_ppm_m": null, "snr": null, "pixel_m": null, "kg_m2_per_ppm_m": null, "elevation_m": null, "mask_method": null, "mask_spread": null, "edited": 0, "scene": null, "sensor": null, "gas": null, "acquired": null, "source_id": null, "review": null, "note": null, "settings": "{}", "format_version": 1}, "polygons": null}');
COMMIT;
