//! Finds the file systems that accept a watch, but say nothing of changes made from elsewhere.

use std::path::{Path, PathBuf};

/// Network drives, and the folders that a virtual machine or a container shares with its host.
const SILENT: &str = "9p afs ceph cifs davfs drvfs fakeowner fuse glusterfs gpfs lustre ncpfs nfs \
                      nfs4 prl_fs smb3 smbfs vboxsf virtiofs vmhgfs";

/// The mounted file systems, later ones covering earlier ones.
pub struct Mounts(Vec<Mount>);

struct Mount {
    folder: PathBuf,
    is_silent: bool,
}

impl Mounts {
    /// Linux's list. On other systems it is empty.
    pub fn read() -> Self {
        let table = std::fs::read("/proc/self/mounts").unwrap_or_default();
        Self::parse(&String::from_utf8_lossy(&table))
    }

    pub fn is_silent(&self, path: &Path) -> bool {
        let around = self.0.iter().filter(|mount| path.starts_with(&mount.folder));
        let innermost = around.max_by_key(|mount| mount.folder.as_os_str().len());
        innermost.is_some_and(|mount| mount.is_silent)
    }

    fn parse(table: &str) -> Self {
        let mount = |line: &str| {
            let mut fields = line.split(' ').skip(1);
            let folder = fields.next()?.replace("\\040", " ").into();
            // The types of FUSE have the form `fuse.sshfs`.
            let kind = fields.next()?.split('.').next()?;
            Some(Mount { folder, is_silent: SILENT.split(' ').any(|silent| silent == kind) })
        };
        Self(table.lines().filter_map(mount).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_mount_decides() {
        let mounts = Mounts::parse(
            "/dev/a / ext4 rw 0 0\nhost:/ /home nfs4 rw 0 0\ntmpfs /home/fast tmpfs rw 0 0\n\
             me@host: /my\\040books fuse.sshfs rw 0 0\n",
        );
        let paths = ["/a.xml", "/home/a.xml", "/home/fast/a.xml", "/homer/a.xml", "/my books/a"];
        assert_eq!(
            paths.map(|path| mounts.is_silent(path.as_ref())),
            [false, true, false, false, true]
        );
    }
}
