import resource

import pytest
from matplotlib.figure import Figure

from study_reports.files import replacing


def test_a_full_disk_is_the_error_even_if_matplotlib_fails_again_as_it_closes_the_file(tmp_path):
    figure = Figure()
    figure.subplots().plot(range(9))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"), replacing(tmp_path, "report") as draft:
            figure.savefig(draft / "figure.pdf")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == []
