// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/private_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_stream(const char *path, int flags, const char *mode)
{
	int fd = open(path, flags | O_CLOEXEC, 0600);
	FILE *file = fd < 0 ? NULL : fdopen(fd, mode);

	if (!file && fd >= 0)
		close(fd);
	return file;
}

FILE *private_file_open(const char *path, const struct logger *log)
{
	FILE *file = open_stream(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, "r");
	struct stat status;

	if (!file) {
		if (errno != ENOENT)
			log_printf(log, LOG_WARNING, "cannot read %s: %s", path,
				   strerror(errno));
		return NULL;
	}
	if (!fstat(fileno(file), &status) && S_ISREG(status.st_mode) &&
	    status.st_uid == geteuid() &&
	    !(status.st_mode & (S_IWGRP | S_IWOTH)))
		return file;
	log_printf(log, LOG_WARNING,
		   "%s is ignored: it is not a file that only this user can write",
		   path);
	fclose(file);
	return NULL;
}

FILE *private_file_create(const char *path)
{
	unlink(path);
	return open_stream(path, O_WRONLY | O_CREAT | O_EXCL, "w");
}
