import pytest

from circuitwidth.runtime.machine import cgroup_limits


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
