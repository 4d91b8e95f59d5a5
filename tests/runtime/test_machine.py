import pytest

from circuitwidth.runtime.machine import cgroup_cores, cgroup_limits


@pytest.mark.parametrize(
    ("line", "folder", "name"),
    [("0::/jobs/mine", "", "memory.max"), ("4:cpu,memory:/jobs/mine", "memory", "memory.limit_in_bytes")],
)
def test_the_memory_limit_of_the_own_cgroup_and_those_above_it(tmp_path, line, folder, name):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"3:pids:/other\n{line}\n")
    for group, limit in {"": "max", "jobs": "700", "jobs/mine": "900", "other": "5"}.items():
        (tmp_path / "sys/fs/cgroup" / folder / group).mkdir(parents=True, exist_ok=True)
        (tmp_path / "sys/fs/cgroup" / folder / group / name).write_text(limit + "\n")
    assert set(cgroup_limits(tmp_path)) == {700, 900}


def files_under(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + "\n")


def test_the_limit_at_which_a_cgroup_is_throttled_counts(tmp_path):
    files = {"sys/fs/cgroup/job/memory.max": "max", "sys/fs/cgroup/job/memory.high": "4096"}
    files_under(tmp_path, {"proc/self/cgroup": "0::/job", **files})
    assert list(cgroup_limits(tmp_path)) == [4096]


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, [3]),
        ("0::/pod/job", {"pod/cpu.max": "50000 100000", "pod/job/cpu.max": "max 100000"}, [1]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        (
            "2:cpu,cpuacct:/docker/1f",
            {"cpu,cpuacct/cpu.cfs_quota_us": "400", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            [4],
        ),
        ("2:cpuacct,cpu:/job", {"cpu/job/cpu.cfs_quota_us": "200", "cpu/job/cpu.cfs_period_us": "100"}, [2]),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_a_quota_of_processor_time_is_rounded_up_to_cores(tmp_path, line, files, cores):
    files_under(tmp_path, {"proc/self/cgroup": line})
    files_under(tmp_path / "sys/fs/cgroup", files)
    assert list(cgroup_cores(tmp_path)) == cores
