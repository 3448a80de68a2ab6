/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the supported kernels, each at the release that made it. */
#ifndef PCA95XX_COMPAT_H
#define PCA95XX_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/property.h>
#include <linux/version.h>

/* 6.3: .probe() loses its second argument. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
#define PCA95XX_PROBE probe_new
#else
#define PCA95XX_PROBE probe
#endif

/* 6.5: i2c_get_match_data(). Stable kernels have backports, so take another name. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 5, 0)
static inline const void *pca95xx_get_match_data(const struct i2c_client *client)
{
	const void *data = device_get_match_data(&client->dev);
	const struct i2c_device_id *id;

	id = i2c_match_id(to_i2c_driver(client->dev.driver)->id_table, client);

	return data || !id ? data : (const void *)id->driver_data;
}

#define i2c_get_match_data pca95xx_get_match_data
#endif

/* 6.13: hrtimer_setup(). */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void pca95xx_hrtimer_setup(struct hrtimer *timer,
					 enum hrtimer_restart (*function)(struct hrtimer *),
					 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup pca95xx_hrtimer_setup
#endif

/* 6.17: a gpio_chip's .set() and .set_multiple() return int. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define PCA95XX_SET_CAN_FAIL	false
#define PCA95XX_SET_RESULT	void
#else
#define PCA95XX_SET_CAN_FAIL	true
#define PCA95XX_SET_RESULT	int
#endif

#endif
