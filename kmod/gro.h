/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_GRO_H
#define MPP_GRO_H

/*
 * GRO is for all namespaces, and costs each labelled packet a little. So it begins
 * with the first leg that delivers, or once RPS is in use, and ends with the module.
 */
void mpp_gro_start(void);
void mpp_gro_start_if_steered(void);
void mpp_gro_stop(void);

#endif
