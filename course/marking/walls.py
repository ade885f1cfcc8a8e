"""Confine this process for good: it sees Python, its packages and its own folder, and is alone.

On Linux, Landlock guards the files and libseccomp everything else. On macOS, nono sets up Seatbelt.
Nothing here is trusted until probe.py has tried it.
"""

import errno
import os
import site
import sys
import sysconfig
from pathlib import Path

LIBRARIES = ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/share/zoneinfo", "/System/Library"]
FILES = ["/dev/null", "/dev/urandom", "/etc/ld.so.cache"]
# What computing needs. Sockets, new processes, signals and a file's permissions are not among them,
# and Landlock decides which files these may touch.
SYSTEM_CALLS = """
    read readv pread64 write writev pwrite64 lseek close close_range dup dup2 dup3 pipe pipe2
    stat lstat fstat newfstatat statx statfs fstatfs access faccessat faccessat2 readlink readlinkat
    getdents64 getcwd chdir fchdir mkdir mkdirat rmdir unlink unlinkat rename renameat renameat2
    ftruncate fsync fdatasync flock umask poll ppoll select pselect6 epoll_create1 epoll_ctl
    epoll_wait epoll_pwait brk mmap munmap mremap mprotect madvise mbind futex set_robust_list rseq
    set_tid_address membarrier rt_sigaction rt_sigprocmask rt_sigreturn sigaltstack restart_syscall
    alarm setitimer clock_gettime clock_getres gettimeofday time times nanosleep clock_nanosleep
    getpid getppid gettid getuid geteuid getgid getegid getrusage getrlimit getrandom getcpu uname
    sysinfo sched_getaffinity sched_yield exit exit_group
"""
CLONE_THREAD, F_SETFL, F_DUPFD_CLOEXEC = 0x10000, 4, 1030  # from Linux's headers


def readable() -> list[str]:
    python = [sysconfig.get_path("stdlib"), Path(sys.base_prefix, "lib"), Path(sys.prefix, "lib")]
    folders = [*python, *site.getsitepackages(), site.getusersitepackages(), *LIBRARIES]
    return [*filter(os.path.isdir, map(str, folders))]


def guard_files(home: Path) -> None:
    from landlock import FSAccess, Ruleset

    rules = Ruleset()
    rules.allow(*readable(), rules=FSAccess.READ_FILE | FSAccess.READ_DIR)
    rules.allow(*filter(os.path.exists, FILES), rules=FSAccess.READ_FILE)
    rules.allow(os.devnull, rules=FSAccess.WRITE_FILE)
    rules.allow(home)
    rules.apply()


def guard_system_calls() -> None:
    import pyseccomp as seccomp

    def bits(argument: int, mask: int, value: int) -> seccomp.Arg:
        return seccomp.Arg(argument, seccomp.MASKED_EQ, mask, value)

    calls = seccomp.SyscallFilter(seccomp.ERRNO(errno.EACCES))
    for name in SYSTEM_CALLS.split():
        calls.add_rule(seccomp.ALLOW, name)
    for name, flags in (("open", 1), ("openat", 2)):
        # Before Linux 6.2, Landlock would let a file that may only be read be emptied.
        calls.add_rule(seccomp.ALLOW, name, bits(flags, os.O_TRUNC, 0))
        for mode in (os.O_WRONLY, os.O_RDWR):
            calls.add_rule(seccomp.ALLOW, name, bits(flags, os.O_ACCMODE, mode))
    calls.add_rule(seccomp.ALLOW, "clone", bits(0, CLONE_THREAD, CLONE_THREAD))
    calls.add_rule(seccomp.ERRNO(errno.ENOSYS), "clone3")  # so that the C library uses clone
    calls.add_rule(seccomp.ALLOW, "fcntl", seccomp.Arg(1, seccomp.LE, F_SETFL))
    calls.add_rule(seccomp.ALLOW, "fcntl", seccomp.Arg(1, seccomp.EQ, F_DUPFD_CLOEXEC))
    calls.add_rule(seccomp.ALLOW, "prlimit64", seccomp.Arg(2, seccomp.EQ, 0))  # only to read
    calls.add_rule(seccomp.ALLOW, "tgkill", seccomp.Arg(0, seccomp.EQ, os.getpid()))
    calls.load()


def seatbelt(home: Path) -> None:
    import nono_py as nono

    allowed = nono.CapabilitySet()
    for folder in readable():
        allowed.allow_path(folder, nono.AccessMode.READ)
    for file in filter(os.path.exists, FILES):
        allowed.allow_file(file, nono.AccessMode.READ_WRITE)
    allowed.allow_path(str(home), nono.AccessMode.READ_WRITE)
    allowed.block_network()
    allowed.platform_rule("(deny process-fork)")
    nono.apply(allowed)


def confine(home: Path) -> None:
    """Call this before any thread starts, since one that runs already would stay free."""
    if sys.platform == "darwin":
        seatbelt(home)
    else:
        import pyseccomp  # noqa: F401  # it looks for its library with another program

        guard_files(home)
        guard_system_calls()
