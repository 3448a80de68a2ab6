/* SPDX-License-Identifier: GPL-2.0-only */
/* What the driver refused or ignored in a chip's configuration. */
#ifndef PCA95XX_REPORT_H
#define PCA95XX_REPORT_H

#include <linux/device.h>

__printf(2, 3) void pca95xx_report(struct device *dev, const char *fmt, ...);
void pca95xx_for_each_report(struct device *dev,
			     void (*fn)(struct device *dev, void *text, void *data), void *data);

#endif
