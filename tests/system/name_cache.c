/* A FUSE file system that caches names, as an NFS client does:  name_cache FOLDER SECONDS
 *
 * It is mounted over FOLDER and passes every call on to it. The kernel is told to trust each look-up, found
 * or not, for SECONDS. So a host with a mount of its own still reaches the file that it last saw under a
 * name, after another host has renamed or replaced it. As with NFS, opening a file that has no name left
 * fails as stale, and the kernel then looks the name up again. Contents and sizes are never cached. Locks
 * hold on one host only. */
#define FUSE_USE_VERSION 35

#include <dirent.h>
#include <errno.h>
#include <fuse3/fuse_lowlevel.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_NODES = 16384 };

/* Every file that was ever looked up is held open, so that it can be reached whatever becomes of its name. */
static struct {
    ino_t inode;
    int handle;
} nodes[MOST_NODES];
static fuse_ino_t node_end = FUSE_ROOT_ID + 1;
static double seconds;

static void reply_status(fuse_req_t request, int result) {
    fuse_reply_err(request, result < 0 ? errno : 0);
}

/* Returns -1 and sets errno if it fails, as do the next two. */
static int find(fuse_ino_t folder, const char *name, struct fuse_entry_param *entry) {
    *entry = (struct fuse_entry_param){.entry_timeout = seconds};
    const int handle = openat(nodes[folder].handle, name, O_PATH | O_NOFOLLOW);
    if (handle < 0 || fstat(handle, &entry->attr) < 0)
        return -1;
    for (entry->ino = FUSE_ROOT_ID + 1; entry->ino < node_end; entry->ino++)
        if (nodes[entry->ino].inode == entry->attr.st_ino)
            return close(handle);
    if (node_end == MOST_NODES) {
        close(handle);
        errno = ENFILE;
        return -1;
    }
    nodes[node_end].inode = entry->attr.st_ino;
    nodes[node_end++].handle = handle;
    return 0;
}

static int reopen(fuse_ino_t node, int flags) {
    struct stat facts;
    if (fstat(nodes[node].handle, &facts) < 0 || facts.st_nlink == 0) {
        errno = ESTALE;
        return -1;
    }
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", nodes[node].handle);
    return open(path, flags & ~O_NOFOLLOW);
}

static int resize(fuse_ino_t node, off_t size) {
    const int file = reopen(node, O_WRONLY);
    if (file < 0)
        return -1;
    const int result = ftruncate(file, size);
    close(file);
    return result;
}

/* An entry without a node is how the kernel is told to remember that a name is missing. */
static void on_lookup(fuse_req_t request, fuse_ino_t folder, const char *name) {
    struct fuse_entry_param entry;
    if (find(folder, name, &entry) == 0 || errno == ENOENT)
        fuse_reply_entry(request, &entry);
    else
        fuse_reply_err(request, errno);
}

static void on_getattr(fuse_req_t request, fuse_ino_t node, struct fuse_file_info *file) {
    struct stat facts;
    if (fstat(file ? (int)file->fh : nodes[node].handle, &facts) == 0)
        fuse_reply_attr(request, &facts, 0);
    else
        fuse_reply_err(request, errno);
}

/* Of the attributes, only the size can be changed. */
static void on_setattr(fuse_req_t request, fuse_ino_t node, struct stat *wanted, int which,
                       struct fuse_file_info *file) {
    if ((which & FUSE_SET_ATTR_SIZE) && resize(node, wanted->st_size) < 0)
        fuse_reply_err(request, errno);
    else
        on_getattr(request, node, file);
}

static void on_mkdir(fuse_req_t request, fuse_ino_t folder, const char *name, mode_t mode) {
    if (mkdirat(nodes[folder].handle, name, mode) == 0)
        on_lookup(request, folder, name);
    else
        fuse_reply_err(request, errno);
}

static void on_unlink(fuse_req_t request, fuse_ino_t folder, const char *name) {
    reply_status(request, unlinkat(nodes[folder].handle, name, 0));
}

static void on_rmdir(fuse_req_t request, fuse_ino_t folder, const char *name) {
    reply_status(request, unlinkat(nodes[folder].handle, name, AT_REMOVEDIR));
}

static void on_rename(fuse_req_t request, fuse_ino_t folder, const char *name, fuse_ino_t new_folder,
                      const char *new_name, unsigned flags) {
    reply_status(request, renameat2(nodes[folder].handle, name, nodes[new_folder].handle, new_name, flags));
}

static void on_open(fuse_req_t request, fuse_ino_t node, struct fuse_file_info *file) {
    const int opened = reopen(node, file->flags);
    file->fh = (uint64_t)opened;
    file->direct_io = 1;
    if (opened >= 0)
        fuse_reply_open(request, file);
    else
        fuse_reply_err(request, errno);
}

static void on_create(fuse_req_t request, fuse_ino_t folder, const char *name, mode_t mode,
                      struct fuse_file_info *file) {
    struct fuse_entry_param entry;
    const int opened = openat(nodes[folder].handle, name, file->flags, mode);
    file->fh = (uint64_t)opened;
    file->direct_io = 1;
    if (opened >= 0 && find(folder, name, &entry) == 0)
        fuse_reply_create(request, &entry, file);
    else
        fuse_reply_err(request, errno);
}

static void on_release(fuse_req_t request, fuse_ino_t node, struct fuse_file_info *file) {
    (void)node;
    reply_status(request, close((int)file->fh));
}

static void on_read(fuse_req_t request, fuse_ino_t node, size_t size, off_t offset,
                    struct fuse_file_info *file) {
    (void)node;
    struct fuse_bufvec source = FUSE_BUFVEC_INIT(size);
    source.buf[0].flags = FUSE_BUF_IS_FD | FUSE_BUF_FD_SEEK;
    source.buf[0].fd = (int)file->fh;
    source.buf[0].pos = offset;
    fuse_reply_data(request, &source, FUSE_BUF_NO_SPLICE);
}

static void on_write(fuse_req_t request, fuse_ino_t node, const char *bytes, size_t size, off_t offset,
                     struct fuse_file_info *file) {
    (void)node;
    const ssize_t written = pwrite((int)file->fh, bytes, size, offset);
    if (written >= 0)
        fuse_reply_write(request, (size_t)written);
    else
        fuse_reply_err(request, errno);
}

/* Gives one entry for each call. */
static void on_readdir(fuse_req_t request, fuse_ino_t node, size_t size, off_t offset,
                       struct fuse_file_info *file) {
    (void)size; /* a page at least */
    (void)file;
    DIR *folder = fdopendir(reopen(node, O_RDONLY | O_DIRECTORY));
    if (!folder) {
        fuse_reply_err(request, ESTALE);
        return;
    }
    seekdir(folder, offset);
    const struct dirent *next = readdir(folder);
    char reply[2 * sizeof *next];
    size_t length = 0;
    if (next) {
        const struct stat facts = {.st_ino = next->d_ino, .st_mode = DTTOIF(next->d_type)};
        length = fuse_add_direntry(request, reply, sizeof reply, next->d_name, &facts, next->d_off);
    }
    fuse_reply_buf(request, reply, length);
    closedir(folder);
}

static void on_statfs(fuse_req_t request, fuse_ino_t node) {
    struct statvfs facts;
    if (fstatvfs(nodes[node].handle, &facts) == 0)
        fuse_reply_statfs(request, &facts);
    else
        fuse_reply_err(request, errno);
}

int main(int argc, char **argv) {
    static const struct fuse_lowlevel_ops operations = {
        .lookup = on_lookup,
        .getattr = on_getattr,
        .setattr = on_setattr,
        .mkdir = on_mkdir,
        .unlink = on_unlink,
        .rmdir = on_rmdir,
        .rename = on_rename,
        .open = on_open,
        .create = on_create,
        .release = on_release,
        .read = on_read,
        .write = on_write,
        .readdir = on_readdir,
        .statfs = on_statfs,
    };
    if (argc != 3) {
        fputs("usage: name_cache FOLDER SECONDS\n", stderr);
        return 2;
    }
    seconds = strtod(argv[2], NULL);
    nodes[FUSE_ROOT_ID].handle = open(argv[1], O_PATH);
    struct fuse_args options = FUSE_ARGS_INIT(1, argv);
    struct fuse_session *session = fuse_session_new(&options, &operations, sizeof operations, NULL);
    if (!session || fuse_session_mount(session, argv[1]) != 0 || fuse_daemonize(false) != 0)
        return 1;
    return fuse_session_loop(session) != 0;
}
