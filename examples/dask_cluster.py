"""Spread the roll-outs over a Dask cluster. This one is local; a lab's would be Client(address).

It needs the package `distributed`. The result for a seed is the same as without a cluster.
"""

from distributed import Client, LocalCluster

import ppmp

if __name__ == "__main__":  # Dask's workers import this file
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        executor = client.get_executor()
        model = ppmp.train("ball_push_paper", updates=2, rollouts=4, seconds=5, executor=executor)
    ppmp.save(model, "dask_cluster.ppmp")
    ppmp.plot(model).savefig("dask_cluster.png")
