from benchmarks.drill import Size, drill


def test_a_short_worst_day_loses_nothing(tmp_path, production_ready):
    drill(tmp_path, Size(stations=20, aftershocks=6, recorded_by=8, pause_s=2, full_s=4), seed=0)
