# The ground node and a Nav2 costmap, for a small robot. See docs/navigation.md.
/**/dpcp_ground:
  ros__parameters:
    base_frame: base_link
    clearance: 0.7  # The robot's height and a margin.
    body: [-0.3, 0.3, -0.25, 0.25, 0.03, 0.55]

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      footprint: "[[0.25, 0.2], [0.25, -0.2], [-0.25, -0.2], [-0.25, 0.2]]"
      rolling_window: true
      width: 12
      height: 12
      resolution: 0.05
      plugins: [obstacle_layer, voxel_layer, inflation_layer]

      # What the LiDAR sees now. The node has applied the height limits already.
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        min_obstacle_height: -1000.0
        max_obstacle_height: 1000.0
        observation_sources: obstacles ground
        obstacles: {topic: /dpcp_ground/obstacles, data_type: PointCloud2, clearing: true,
                    min_obstacle_height: -1000.0, max_obstacle_height: 1000.0,
                    obstacle_max_range: 5.5, raytrace_max_range: 6.0}
        ground: {topic: /dpcp_ground/inliers, data_type: PointCloud2, clearing: true, marking: false,
                 min_obstacle_height: -1000.0, max_obstacle_height: 1000.0,
                 raytrace_max_range: 6.0}

      # Low obstacles and edges, which stay marked after they pass under the lowest beam.
      voxel_layer:
        plugin: nav2_costmap_2d::VoxelLayer
        origin_z: -0.65
        z_resolution: 0.3
        z_voxels: 16
        min_obstacle_height: -0.2
        max_obstacle_height: 0.45  # In odom. Keep it below the LiDAR.
        # A ray that ends below -0.2 has passed over a drop, and would erase its edge.
        observation_sources: obstacles ground
        obstacles: {topic: /dpcp_ground/obstacles, data_type: PointCloud2, clearing: true,
                    min_obstacle_height: -0.2, max_obstacle_height: 1000.0,
                    obstacle_max_range: 4.5, raytrace_max_range: 6.0}
        ground: {topic: /dpcp_ground/inliers, data_type: PointCloud2, clearing: true, marking: false,
                 min_obstacle_height: -0.2, max_obstacle_height: 1000.0,
                 raytrace_max_range: 6.0}

      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.5
